"""Evaluate a PyMC model's density and gradient without compiling the model.

PyTensor compiles every operation of every model anew, which takes far longer than sampling these models.
Here the graph is instead recorded as a tape of vector operations (`translate`, `recorder`, `fusion`, `assembly`),
and one small compiled routine runs any tape (`machine`, `operations`). A graph with an operation that the tape
lacks raises `Unsupported`, and is then compiled by PyTensor as usual.
"""
