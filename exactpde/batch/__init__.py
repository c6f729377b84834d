"""Many cases in one call: workers, checking folders, and regression."""
