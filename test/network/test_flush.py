from field_estimation.network.agent import Agent


class Thinker(Agent):
    thought = False

    def run(self):
        self.finish_step(1)
        yield from self.flush()
        self.thought = True
        self.finish_step(2)


def test_what_was_said_goes_to_the_outlet_before_the_agent_goes_on():
    agent, early = Thinker("station_1"), []
    late = agent.advance(0.0, lambda said: early.extend((m.step, agent.thought) for m in said))
    assert early == [(1, False)]
    assert [message.step for message in late] == [2]


def test_with_no_outlet_a_flush_changes_nothing():
    agent = Thinker("station_1")
    assert [message.step for message in agent.advance(0.0)] == [1, 2]
    assert agent.wait is None
