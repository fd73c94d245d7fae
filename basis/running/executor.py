"""Where independent pieces of work run: in local threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from functools import cache
from typing import Any, Protocol, TypeVar

from threadpoolctl import ThreadpoolController

from cmzv._errors import CmzvError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many pieces may be in this process's memory, or worked on, at once."""

    def map(
        self, work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Result]]:
        """Each item's place with `work(shared, item)`, in the order in which they finish."""


_controller = cache(ThreadpoolController)  # which searches all loaded libraries


class LocalExecutor:
    """Threads, which suffice because numpy and scipy release the interpreter's lock."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.blas = _controller()

    def map(
        self, work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Result]]:
        if not (threads := min(self.workers, len(items))):
            return
        with self.blas.limit(limits=self.workers // threads):
            if threads == 1:
                yield from enumerate(work(shared, item) for item in items)
                return
            pool = futures.ThreadPoolExecutor(threads)
            try:
                places = {pool.submit(work, shared, item): i for i, item in enumerate(items)}
                for future in futures.as_completed(places):
                    yield places.pop(future), future.result()
            finally:
                pool.shutdown(wait=False, cancel_futures=True)


class ClusterExecutor:
    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def workers(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def map(
        self, work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Result]]:
        import distributed

        # Scattered data dies with its worker. The result of a task is made again.
        client = self._client
        common = client.submit(_Constant(shared), pure=False)
        places = {
            client.submit(work, common, client.submit(_Constant(item), pure=False), pure=False): i
            for i, item in enumerate(items)
        }
        try:
            for future in distributed.as_completed(places, loop=client.loop):  # type: ignore[no-untyped-call]
                yield places.pop(future), future.result()
        except (distributed.KilledWorker, futures.CancelledError) as error:
            raise CmzvError(f"the cluster could not finish a task: {error}") from error


class _Constant:
    """Hides a value from Dask, which would otherwise search it for tasks."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __call__(self) -> object:
        return self.value


@contextmanager
def open_executor(jobs: int, scheduler: str | None = None) -> Iterator[Executor]:
    local = LocalExecutor(jobs)
    with local.blas.limit(limits=jobs):
        if scheduler is None:
            yield local
            return
        try:
            import distributed
        except ImportError:
            raise CmzvError(
                "--scheduler needs Dask: install cmzv with its `cluster` extra"
            ) from None
        try:
            client = distributed.Client(scheduler, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise CmzvError(f"no Dask scheduler answers at {scheduler}: {error}") from error
        with client:
            yield ClusterExecutor(client)
