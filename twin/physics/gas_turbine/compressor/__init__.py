"""The mean-line method for a centrifugal impeller, after Akhlaghi et al. (2015)."""
