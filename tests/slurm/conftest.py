import pytest

from private_slurm import empty_queue, private_slurm
from sample_runs import write_study


@pytest.fixture(scope="module")
def cluster(request):
    with private_slurm(accounting=getattr(request.module, "ACCOUNTING", False)):
        yield


@pytest.fixture
def idle_cluster(cluster, scratch_folder, tmp_path, monkeypatch):
    """The cluster, a study, and a user who has no site file."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("GEESIM_SITE", raising=False)
    write_study()
    yield
    empty_queue()
