//go:build lockkit_check

package adaptive

func (c *checked) unchecked() Locker { return c.flavor }
