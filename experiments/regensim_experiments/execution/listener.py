"""How a run tells its caller what is going on."""


class Listener:
    """Ignores everything. The command line overrides these to draw a progress bar and print notes."""

    def stage(self, title: str) -> None:
        """A new part of the work begins: a sweep point, or a study."""

    def jobs_added(self, count: int) -> None:
        pass

    def job_finished(self) -> None:
        pass

    def note(self, text: str) -> None:
        pass
