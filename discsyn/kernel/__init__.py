"""The numerical core: the equations, their lookup tables and the compiled RK4 integrator."""
