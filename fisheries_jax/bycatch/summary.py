"""The words that the analyses share."""

RATE = "A rate is captures per animal for each metre of net per km²."
