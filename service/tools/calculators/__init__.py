"""The kinds' design-point calculators, as ``desaltwin model`` offers them."""
