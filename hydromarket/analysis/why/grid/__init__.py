"""The causes that lie in the grid."""
