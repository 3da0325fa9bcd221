"""How a derivation is put on the page: steps, names, labels and decimals."""
