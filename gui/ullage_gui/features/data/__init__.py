"""The Data tab: every table as a grid."""
