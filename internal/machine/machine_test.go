package machine

import (
	"testing"
	"testing/fstest"
)

func TestLimitsFollowTheJob(t *testing.T) {
	const host = "MemTotal:       1048576000 kB\n" // 1000 GiB
	for name, c := range map[string]struct {
		files, env map[string]string
		want       Limits
	}{
		"a bare host": {nil, nil, Limits{128, 600 << 30}},
		"a control group under a tighter one": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max": "10737418240\n", "sys/fs/cgroup/job/cpu.max": "250000 100000\n",
		}, nil, Limits{3, 9 << 30}},
		"version 1": {map[string]string{
			"proc/self/cgroup": "4:memory:/job\n3:cpu,cpuacct:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "10737418240\n",
			"sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "-1\n", "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
		}, nil, Limits{128, 9 << 30}},
		"Slurm by node": {nil, map[string]string{"SLURM_CPUS_ON_NODE": "16", "SLURM_MEM_PER_NODE": "10240"}, Limits{16, 9 << 30}},
		"Slurm by CPU":  {nil, map[string]string{"SLURM_CPUS_PER_TASK": "4", "SLURM_MEM_PER_CPU": "2560"}, Limits{4, 9 << 30}},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte(host)}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := limitsFrom(root, func(key string) string { return c.env[key] }, 128); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestBytes(t *testing.T) {
	for text, want := range map[string]Bytes{"2GiB": 2 << 30, "2g": 2 << 30, "500MB": 500e6, "1.5 MiB": 3 << 19, "4096": 4096, "lots": 0, "0": 0, "-1G": 0} {
		var got Bytes
		if err := got.Set(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	if got := (100*MiB + 1).String(); got != "101MiB" {
		t.Errorf("got %s", got)
	}
}
