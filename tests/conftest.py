import os

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# Each mix of behaviours would compile a loop of its own, here and in every process that a test starts.
os.environ["REGENSIM_ONE_LOOP"] = "1"
