import socket

import pytest

from field_estimation import InputError
from field_estimation.ros.isolation import Domain


def test_two_fleets_never_share_a_domain():
    first, second = Domain.choose(), Domain.choose()
    assert first.number != second.number


def test_the_shells_domain_is_left_alone(monkeypatch):
    domain = Domain.choose()
    domain.release()
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain.number))
    assert Domain.choose().number != domain.number


def test_a_domain_with_a_node_in_it_is_left_alone():
    domain = Domain.choose()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as node:
        node.bind(("127.0.0.1", 7400 + 250 * domain.number + 10 + 2 * 3))  # participant 3's
        domain.release()
        assert Domain.choose().number != domain.number


def test_a_domain_that_is_asked_for_is_used_or_refused():
    assert Domain.choose(7).number == 7
    with pytest.raises(InputError, match="from 0 to 232"):
        Domain.choose(233)
