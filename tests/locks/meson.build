# Locks, real-time threads and fork.
