# Reading rigs.
