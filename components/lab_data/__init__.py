"""The pages for spike trains and measurements, uploaded or published."""
