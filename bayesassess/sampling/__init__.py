"""Sample any PyMC model with nutpie, until it passes the convergence gate. It knows no fish."""
