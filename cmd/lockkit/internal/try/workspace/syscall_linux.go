package workspace

import "golang.org/x/sys/unix"

const sysGetcpu, sysMembarrier = unix.SYS_GETCPU, unix.SYS_MEMBARRIER
