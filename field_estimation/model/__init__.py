"""The statistics: kernels, trends, the posterior, and the criterion that plans are judged by."""
