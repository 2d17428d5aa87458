"""What runs a program's clients under `nh.install()`."""
