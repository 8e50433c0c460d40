import pytest
from harness import local_server


@pytest.fixture(scope="session")
def server(tmp_path_factory, worker_id):
    run = tmp_path_factory.getbasetemp()
    shared_cache = (run if worker_id == "master" else run.parent) / "cache"
    with local_server(cache_dir=shared_cache, long_jobs=3) as running:
        yield running


@pytest.fixture
def page_at(server, visit):
    logged = len(server.log)
    yield lambda link="", **options: visit(server.url + (link and f"#v=1&{link}"), **options)
    assert "ERROR" not in server.log[logged:]
