"""What follows from R(t), on any route: the density, hazard rate, mean and variance."""
