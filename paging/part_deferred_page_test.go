package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestADeferredPageSpeaksForEveryRejectedTransfer(t *testing.T) {
	var d deferredPage
	d.awaitWindow(t0, pageContent{accessType: wifi, priority: 5})
	d.awaitWindow(t0, pageContent{accessType: cell, priority: 2, voice: true})
	d.endPage()
	assert.False(t, d.isDue())
	d.openWindow()
	assert.Equal(t, deferredPage{state: pageDue, content: pageContent{accessType: wifi, priority: 2, voice: true}}, d)
	d.endPage()
	assert.Zero(t, d)
}

func TestATransferAfterTheWindowGetsThePageOfTheNext(t *testing.T) {
	var d deferredPage
	d.awaitWindow(t0, pageContent{accessType: cell})
	d.openWindow()
	d.awaitWindow(t0+20*second, pageContent{accessType: cell})
	assert.True(t, d.isDue())
	d.endPage()
	assert.Equal(t, deferredPage{state: awaitingWindow, windowAt: t0 + 20*second, content: pageContent{accessType: cell}}, d)
	d.stopAwaitingWindow()
	assert.Zero(t, d)
}
