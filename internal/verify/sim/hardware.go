package sim

// Hardware is what the scheduled model knows of a machine and its kernel: times in
// nanoseconds, each of which command calibrate measures by itself.
type Hardware struct {
	Unit    float64 // of a workload's work: a multiplication and an addition
	Overlap float64 // of two independent runs of work with no fence between them
	Access  float64 // a load or plain store that hits
	Locked  float64 // a locked instruction that hits
	Pause   float64 // one PAUSE
	Clock   float64 // reading the time

	Transfer float64 // a miss on a line that another core wrote
	Upgrade  float64 // the first write to a line that both have read
	Turn     float64 // from one owner to the next, of a line that cores fight over
	Tenure   float64 // the part of a turn in which the owner can use it
	// Migratory is whether reading a line that another core wrote takes it from that core.
	Migratory bool

	Switch    float64 // readying a goroutine, parking, and running it on the same thread
	FutexWake float64 // what waking a thread costs the waker
	WakeDelay float64 // from the start of that call until the thread runs
	Nap       float64 // usleep(3), with the kernel's timer slack
}
