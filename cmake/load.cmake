# The load tester.
