"""The page of the equations, the parameters and the paper's claims."""
