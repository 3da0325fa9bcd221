"""Worked integrals and limits of functions of time, where no transform helps."""
