"""What each paper claims, and the experiments that test it."""
