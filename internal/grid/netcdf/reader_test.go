package netcdf

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// readBoth reads random boxes on the raw path and through libnetcdf, and holds both
// to the values that were written. It tells whether a B-tree was searched.
func readBoth(t *testing.T, rng *rand.Rand, path string, written func(index int) float32, wantAccess access) (indexed bool) {
	t.Helper()
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	v := file.Var("v")
	decoding, err := NewDecoding(v)
	if err != nil {
		t.Fatal(err)
	}
	for _, raw := range []bool{true, false} {
		array, err := file.Locate(v, raw)
		if err != nil || raw && array.access != wantAccess {
			t.Fatalf("%s: access %d, want %d; %v", path, array.access, wantAccess, err)
		}
		var reader Reader
		for range 6 {
			var start, count []int
			for _, length := range v.Shape {
				start = append(start, rng.IntN(2)*rng.IntN(length))
				count = append(count, length-start[len(start)-1]-rng.IntN(2)*rng.IntN(length-start[len(start)-1]))
			}
			got := make([]float32, product(count))
			if _, err := reader.Read(array, &decoding, start, count, got); err != nil {
				t.Fatal(err)
			}
			for i, value := range got {
				index, rest, stride := 0, i, 1
				for d := len(count) - 1; d >= 0; d-- {
					index, rest, stride = index+(start[d]+rest%count[d])*stride, rest/count[d], stride*v.Shape[d]
				}
				if want := written(index); math.Float32bits(value) != math.Float32bits(want) {
					t.Fatalf("%s, %+v, raw %v: value %d is %v, want %v", path, array.Layout, raw, index, value, want)
				}
			}
		}
		indexed = indexed || reader.indexed
		reader.Close()
	}
	return indexed
}

func tool(t *testing.T, name string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") != "true" {
		t.Skip(name, "is not installed")
	}
	if out, err := exec.Command(name, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
}

var nan = float32(math.NaN())

func TestRawAndLibraryPathsGiveTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	kinds := []Type{Byte, Short, Int, Float, Double, UByte, UShort, UInt, Int64, UInt64}
	for round := range 60 {
		d := Definition{Var: Var{Name: "v", Type: kinds[round%len(kinds)]}}
		for dim := range 1 + rng.IntN(4) {
			d.Dims, d.Shape = append(d.Dims, fmt.Sprint("d", dim)), append(d.Shape, 1+rng.IntN(14))
			d.Chunk = append(d.Chunk, 1+rng.IntN(2)*rng.IntN(d.Shape[dim]))
		}
		d.Level, d.Shuffle = rng.IntN(3), rng.IntN(2) == 0
		want := chunked
		if rng.IntN(4) == 0 {
			d.Chunk, d.Level, want = nil, 0, flat
		}
		scale, offset := 0.25*float64(1+rng.IntN(9)), float64(rng.IntN(300))
		d.Attrs = Attrs{Numbers("_FillValue", d.Type, 7), Numbers("scale_factor", Double, scale), Numbers("add_offset", Double, offset)}
		for range d.Len() {
			d.Numbers = append(d.Numbers, float64(rng.IntN(1<<min(8*d.Type.Size()-1, 20))>>(rng.IntN(2)*15)))
		}
		written := func(i int) float32 {
			if d.Numbers[i] == 7 {
				return nan
			}
			return float32(d.Numbers[i]*scale + offset)
		}
		path := filepath.Join(t.TempDir(), "v.nc")
		if err := Create(path, Schema{Vars: []Definition{d}}); err != nil {
			t.Fatal(err)
		}
		readBoth(t, rng, path, written, want)
		if round%3 == 0 {
			tool(t, "nccopy", "-k", "cdf5", path, path+"5")
			readBoth(t, rng, path+"5", written, flat)
		}
	}
}

func TestStorageThatOnlyOtherWritersMake(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for name, c := range map[string]struct {
		format, declarations string
		want                 access
	}{
		"padded records":       {"classic", "short other(t, x) ;", flat},
		"a lone record":        {"64-bit offset", "", flat},
		"big-endian, shuffled": {"nc4", `v:_Endianness = "big" ; v:_Shuffle = "true" ; v:_DeflateLevel = 1 ;`, chunked},
		"shuffled only":        {"nc4", `v:_Shuffle = "true" ;`, chunked},
		"an unknown filter":    {"nc4", `v:_Fletcher32 = "true" ;`, throughLibrary},
	} {
		path := filepath.Join(t.TempDir(), name)
		cdl := "netcdf f { dimensions: t = UNLIMITED ; x = 3 ; variables: short v(t, x) ; " + c.declarations +
			" data: v = 0, 300, 600, 900, 1200, 1500, 1800, 2100, 2400 ; }"
		if err := os.WriteFile(path+".cdl", []byte(cdl), 0o666); err != nil {
			t.Fatal(err)
		}
		tool(t, "ncgen", "-k", c.format, "-o", path, path+".cdl")
		readBoth(t, rng, path, func(i int) float32 { return float32(300 * i) }, c.want)
	}
}

// The counts of chunks make B-trees of one, two and three levels.
func TestWrittenChunksReadBackAndUnwrittenOnesAreMissing(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for i, chunks := range []int{4, 1000, 9000} {
		cube := Cube(Var{Name: "v", Type: []Type{Float, Byte, Float}[i], Dims: []string{"y", "x"}, Shape: []int{chunks, 9}}, []int{1, 9}, i, true)
		path := filepath.Join(t.TempDir(), "v.nc")
		if err := Create(path, Schema{Vars: []Definition{cube}}); err != nil {
			t.Fatal(err)
		}
		writer, err := OpenWriter(path)
		if err != nil {
			t.Fatal(err)
		}
		var encoder Encoder
		values := slices.Repeat([]float32{nan}, 9*chunks)
		for chunk := 1; chunk < chunks; chunk += 2 {
			for k := range 8 {
				values[9*chunk+k] = float32(rng.IntN(100))
			}
			if err := writer.WriteChunk("v", []int{chunk, 0}, encoder.Encode(&cube, values[9*chunk:][:9])); err != nil {
				t.Fatal(err)
			}
		}
		if err := writer.Close(); err != nil || encoder.Encode(&cube, values[:9]) != nil {
			t.Fatalf("closing gave %v, or an empty chunk was encoded", err)
		}
		encoder.Close()
		if !readBoth(t, rng, path, func(i int) float32 { return values[i] }, chunked) {
			t.Error("the B-tree was not searched")
		}
		tool(t, "h5repack", "--latest", "-l", "v:CHUNK=2x9", path, path+"2")
		if readBoth(t, rng, path+"2", func(i int) float32 { return values[i] }, chunked) {
			t.Error("a newer index was taken for a B-tree")
		}
	}
}
