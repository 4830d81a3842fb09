import pytest


@pytest.fixture
def file(tmp_path):
    """Writes bytes, or text in which | ends a line, under a name that shows no format."""

    def write(content):
        path = tmp_path / "instance"
        data = content if isinstance(content, bytes) else content.replace("|", "\n").encode()
        path.write_bytes(data)
        return path

    return write


@pytest.fixture
def refusal(file):
    """Returns the message with which a reader refuses some content, after the file's name."""

    def refuse(read, content, **options):
        path = file(content)
        with pytest.raises(ValueError) as caught:
            read(path, **options)
        message = str(caught.value)
        assert message.startswith(str(path)) and not message.endswith(".")
        return message.removeprefix(str(path))

    return refuse
