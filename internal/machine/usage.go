package machine

import (
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func usage() (u syscall.Rusage) {
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u)
	return u
}

// CPUTime returns the time that the process has spent on all cores.
func CPUTime() time.Duration {
	u := usage()
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}

// ThreadTime returns the CPU time of the calling thread.
func ThreadTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t)
	return time.Duration(t.Nano())
}

// status reads a size from Linux's account of the process. Elsewhere it gives the
// peak resident size.
func status(label string) Bytes {
	text, _ := os.ReadFile("/proc/self/status")
	if kB, err := strconv.ParseInt(strings.TrimSuffix(field(string(text), label), " kB"), 10, 64); err == nil {
		return Bytes(kB << 10)
	}
	if runtime.GOOS == "darwin" {
		return Bytes(usage().Maxrss)
	}
	return Bytes(usage().Maxrss) << 10
}

// Resident returns the process's resident size.
func Resident() Bytes { return status("VmRSS:") }

// PeakResident returns the largest resident size that the process has had.
func PeakResident() Bytes { return status("VmHWM:") }

// FreeSpace returns the room left in a folder's file system, if that can be known.
func FreeSpace(folder string) (Bytes, bool) {
	var s syscall.Statfs_t
	if err := syscall.Statfs(folder, &s); err != nil || s.Blocks == 0 {
		return 0, false
	}
	return Bytes(s.Bavail) * Bytes(s.Bsize), true
}
