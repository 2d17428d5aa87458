"""The parts of `fit_car.py`: the log, the car, its replays, and a log that is made up."""
