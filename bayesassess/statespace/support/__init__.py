"""What the equations need of PyMC and of the sampler. Nothing here changes what the model assumes."""
