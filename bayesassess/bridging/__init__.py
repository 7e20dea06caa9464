"""Why one assessment's advice is not another's: what changed, what each change did, and what was foreseen."""
