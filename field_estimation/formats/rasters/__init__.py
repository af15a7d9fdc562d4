"""Reading and writing values on a grid."""
