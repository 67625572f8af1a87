# Sourced from the root of the checkout. Sets up the tests' own Python, with its programs in $tools.
environment="${CARGO_TARGET_DIR:-$PWD/target}/test-env"
tools="$environment/bin"
if ! cmp -s tests/python/requirements.txt "$environment/requirements.txt"; then
    python3 -m venv --clear "$environment"
    "$tools/pip" install --quiet --disable-pip-version-check -r tests/python/requirements.txt
    cp tests/python/requirements.txt "$environment/"
fi
