package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

func TestWhatGoesNextDoesNotInterruptWhatRuns(t *testing.T) {
	one, two := n1Message{Ref: 1}, n1Message{Ref: 2}
	var p procedures
	p.addLast(one)
	p.addLast(two)
	fork := p
	fork.addNext(anResync{})
	assert.Equal(t, []procedure{anResync{}, one, two}, fork.queue.all())

	p.transfer.send(1, t0)
	p.addNext(anResync{})
	assert.Equal(t, one, p.running())
	assert.Equal(t, []procedure{anResync{}, two}, p.waiting())
	p.removeFirst()
	assert.Zero(t, p.progress)
	assert.Nil(t, p.running())
}

func TestAProcedureRunsAsLongAsAPeerMayHaveItsMessage(t *testing.T) {
	var p procedures
	p.addLast(anResync{})
	p.an.nextTransfer(true)
	p.an.nextTransfer(true)
	p.missedBoth()
	assert.NotNil(t, p.running(), "the first copy may have arrived")

	p.removeFirst()
	p.addLast(anResync{})
	p.an.nextTransfer(true)
	p.missedBoth()
	assert.Nil(t, p.running())
}

// TS 24.501 6.3.2.2: nothing ties an answer to its command.
func TestAnAnswerIsInDoubtUntilItsTransferIsPast(t *testing.T) {
	var early peer
	early.nextTransfer(true)
	early.answer()
	past := early
	early.withdrawAnswer()
	assert.False(t, early.hasAnswered())

	past.nextTransfer(false)
	past.withdrawAnswer()
	past.missed()
	assert.Equal(t, peer{state: done, copies: 1}, past)
	testenv.RefusedByTable(t, "peer has no transition from done to asked", func() { past.nextTransfer(true) })
}

func TestOnlyTheLastEightDeliveredMessagesCanComeBack(t *testing.T) {
	var d delivered
	for token := range session.Token(9) {
		d.add(deliveredMessage{token: token + 1, ref: session.Ref(token + 101)})
	}
	_, ok := d.take(1)
	assert.False(t, ok)
	m, ok := d.take(2)
	assert.True(t, ok)
	assert.EqualValues(t, 102, m.ref)
	_, ok = d.take(2)
	assert.False(t, ok, "it comes back once")
}
