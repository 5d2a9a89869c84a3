package workload

import "errors"

// backlog is the number of jobs that a queue starts with.
const backlog = 64

// A queue is a ring of jobs. Each client adds one and takes one in turn, so the
// ring is never empty, and never holds more than the backlog and one for each client.
type queue struct {
	units      int // the work in a job
	ring       []uint64
	head, tail int64
	clients    []*queueClient
}

type queueClient struct {
	*queue
	dice
	adding  bool
	job     uint64
	result  uint64
	balance uint64 // the sum of the jobs that it added, less those that it took
}

func newQueue(c Cell) store {
	return Alone(queue{units: c.out, ring: make([]uint64, backlog+c.N), tail: backlog})
}

func (q *queue) client(d dice) client {
	c := Alone(queueClient{queue: q, dice: d})
	q.clients = append(q.clients, c)
	return c
}

func (q *queue) slot(position int64) *uint64 { return &q.ring[position%int64(len(q.ring))] }

func (c *queueClient) Prepare() int {
	if c.adding = !c.adding; c.adding {
		c.result += Work(c.job, c.units)
		c.job = uint64(c.roll(1 << 30))
	}
	return 0
}

func (c *queueClient) Commit() {
	if c.adding {
		*c.slot(c.tail) = c.job
		c.tail++
		c.balance += c.job
	} else {
		c.job = *c.slot(c.head)
		c.head++
		c.balance -= c.job
	}
}

func (q *queue) check(ops int64) error {
	var balance uint64
	for _, c := range q.clients {
		balance += c.balance
	}
	for position := q.head; position < q.tail; position++ {
		balance -= *q.slot(position)
	}
	if balance != 0 {
		return errors.New("the queue lost a job or gave one out twice")
	}
	return checkCount("the queue", q.head+q.tail-backlog, ops)
}
