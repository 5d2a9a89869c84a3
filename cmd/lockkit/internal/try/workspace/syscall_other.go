//go:build !linux

package workspace

const sysGetcpu, sysMembarrier = noSystemCall, noSystemCall
