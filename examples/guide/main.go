// Guide is the program that docs/guide.md builds: an SMF and an AMF in one process, which wake an idle UE for downlink data.
// N11 passes between them as real bytes. The UPF, the gNB and the UE are stand-ins.
package main

import (
	"fmt"
	"log"
	"time"
)

func main() {
	net := &network{start: time.Now()}
	var err error
	if net.smf, err = newSMF(net); err != nil {
		log.Fatal(err)
	}
	if net.amf, err = newAMF(net); err != nil {
		log.Fatal(err)
	}
	net.send(net.upfReportsData)
	if err := net.run(); err != nil {
		log.Fatal(err)
	}
}

// network stands for the sockets and the clock of a real program.
type network struct {
	smf *smf
	amf *amf

	start    time.Time
	elapsed  time.Duration
	underWay []func() error // each delivers one message
}

func (n *network) now() time.Time { return n.start.Add(n.elapsed) }

// send puts a message on its way. It arrives after the present step, so no machine is stepped from within its own step.
func (n *network) send(deliver func() error) { n.underWay = append(n.underWay, deliver) }

// run delivers the messages. When none is left, it lets time pass until a machine needs a tick.
func (n *network) run() error {
	for {
		smfAt, smfWaits := n.smf.conn.Deadline()
		amfAt, amfWaits := n.amf.ue.Deadline()
		var next func() error
		switch {
		case len(n.underWay) > 0:
			next, n.underWay = n.underWay[0], n.underWay[1:]
		case amfWaits && (!smfWaits || amfAt.Before(smfAt)):
			next, n.elapsed = n.amf.tick, amfAt.Sub(n.start)
		case smfWaits:
			next, n.elapsed = n.smf.tick, smfAt.Sub(n.start)
		default:
			return nil
		}
		if err := next(); err != nil {
			return err
		}
	}
}

// trace prints an event that goes into a machine, or an action that comes out.
func (n *network) trace(where string, what fmt.Stringer) {
	fmt.Printf("%v %s %v\n", n.elapsed, where, what)
}
