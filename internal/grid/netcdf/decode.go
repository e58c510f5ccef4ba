package netcdf

// #include "decode.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// DecodingAttrs are the attributes that NewDecoding reads.
var DecodingAttrs = []string{
	"_FillValue", "missing_value", "valid_range", "valid_min", "valid_max", "scale_factor", "add_offset", "_Unsigned",
}

// Decoding turns stored numbers into float32 values, with NaN for missing ones.
type Decoding struct {
	Scale, Offset float64
	// Least and Most bound the plausible values. Others are counted, not changed.
	Least, Most float32
	// Plausible values under ZeroBelow become 0.
	ZeroBelow float32

	kind            Type
	fills           [C.DD_FILLS]float64
	fillCount       int
	lowest, highest float64
}

// defaultFills is what libnetcdf stores where nothing was written. Bytes have no
// fill unless they declare one.
var defaultFills = map[Type]float64{
	Short: -32767, Int: -2147483647, Int64: -9223372036854775806, Float: 9.9692099683868690e36, Double: 9.9692099683868690e36,
	UShort: 65535, UInt: 4294967295, UInt64: 18446744073709551614,
}

var unsignedTypes = map[Type]Type{Byte: UByte, Short: UShort, Int: UInt, Int64: UInt64}

// NewDecoding reads a variable's packing, fills and valid range.
func NewDecoding(v *Var) (Decoding, error) {
	d := Decoding{
		Scale: 1, Least: -math.MaxFloat32, Most: math.MaxFloat32, ZeroBelow: -math.MaxFloat32,
		kind: v.Type, lowest: -math.MaxFloat32, highest: math.MaxFloat32,
	}
	for name, field := range map[string]*float64{"scale_factor": &d.Scale, "add_offset": &d.Offset} {
		if _, declared := v.Attrs.Find(name); declared {
			numbers := v.Attrs.Numbers(name)
			if len(numbers) != 1 || math.IsNaN(numbers[0]) || math.IsInf(numbers[0], 0) {
				return d, fmt.Errorf("the %s of %s is not one finite number", name, v.Name)
			}
			*field = numbers[0]
		}
	}
	stored := func(x float64) float64 { return x }
	if unsigned, ok := unsignedTypes[v.Type]; ok && strings.EqualFold(v.Attrs.Text("_Unsigned"), "true") {
		d.kind = unsigned
		stored = func(x float64) float64 {
			if x < 0 {
				return x + math.Ldexp(1, 8*unsigned.Size())
			}
			return x
		}
	}

	fills := slices.Concat(v.Attrs.Numbers("_FillValue"), v.Attrs.Numbers("missing_value"))
	if fill, ok := defaultFills[d.kind]; ok && (d.kind == Float || d.kind == Double || v.Attrs.Numbers("_FillValue") == nil) {
		fills = append(fills, fill)
	}
	for _, fill := range fills {
		if fill = stored(fill); math.IsNaN(fill) || slices.Contains(d.fills[:d.fillCount], fill) {
			continue
		}
		if d.fillCount == len(d.fills) {
			return d, fmt.Errorf("%s declares more than %d missing values", v.Name, len(d.fills)-1)
		}
		d.fills[d.fillCount] = fill
		d.fillCount++
	}
	d.readValidRange(v, stored)
	return d, nil
}

// readValidRange takes limits in stored units. Some providers give a packed
// variable's limits unpacked, which shows in their being floats.
func (d *Decoding) readValidRange(v *Var, stored func(float64) float64) {
	limit := func(name string, i int, upper bool) {
		attr, _ := v.Attrs.Find(name)
		if i >= len(attr.Numbers) || math.IsNaN(attr.Numbers[i]) {
			return
		}
		x := attr.Numbers[i]
		if d.IsPacked() && (attr.Type == Float || attr.Type == Double) {
			x, upper = math.Round((x-d.Offset)/d.Scale), upper == (d.Scale > 0)
		} else {
			x = stored(x)
		}
		if upper {
			d.highest = min(d.highest, x)
		} else {
			d.lowest = max(d.lowest, x)
		}
	}
	limit("valid_range", 0, false)
	limit("valid_range", 1, true)
	limit("valid_min", 0, false)
	limit("valid_max", 0, true)
}

// IsPacked reports whether the values are integers that stand for fractions.
func (d *Decoding) IsPacked() bool {
	return d.kind != Float && d.kind != Double && (d.Scale != 1 || d.Offset != 0)
}

// Value decodes one stored number at full precision.
func (d *Decoding) Value(x float64) float64 {
	if x < 0 && d.kind >= UByte && d.kind != Int64 {
		x += math.Ldexp(1, 8*d.kind.Size())
	}
	for _, fill := range d.fills[:d.fillCount] {
		if x == fill || d.kind == Float && float32(x) == float32(fill) {
			return math.NaN()
		}
	}
	return x*d.Scale + d.Offset
}

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// region is a box's place within a row-major array.
type region struct{ start, shape []int }

// source is an array of stored values in memory.
type source struct {
	region
	bytes          []byte
	swap, shuffled bool
}

// decoder holds what is passed to C, so that decoding does not allocate.
type decoder struct {
	box  C.dd_box
	rule C.dd_rule
}

func (c *decoder) use(d *Decoding) {
	c.box._type = C.int(d.kind)
	c.rule = C.dd_rule{
		lowest: C.double(d.lowest), highest: C.double(d.highest), scale: C.double(d.Scale), offset: C.double(d.Offset),
		least: C.float(d.Least), most: C.float(d.Most), zero_below: C.float(d.ZeroBelow),
	}
	for i := range c.rule.fills {
		c.rule.fills[i] = C.double(math.NaN())
		if i < d.fillCount {
			c.rule.fills[i] = C.double(d.fills[i])
		}
	}
}

// decode fills the part of the destination that the source overlaps, and returns
// how many values were implausible.
func (c *decoder) decode(from source, to region, values []float32) int {
	box := &c.box
	box.swap, box.plane, box.rank = 0, 0, 0
	if from.swap {
		box.swap = 1
	}
	if from.shuffled {
		box.plane = C.size_t(product(from.shape))
	}
	// Dimensions are taken from the last, and merged where both sides run on.
	var count, fromStrides, toStrides [maxRank + 1]int
	count[0], fromStrides[0], toStrides[0] = 1, 1, 1
	top, fromAt, toAt, fromStride, toStride := 0, 0, 0, 1, 1
	for d := len(to.shape) - 1; d >= 0; d-- {
		first := max(from.start[d], to.start[d])
		n := min(from.start[d]+from.shape[d], to.start[d]+to.shape[d]) - first
		fromAt, toAt = fromAt+(first-from.start[d])*fromStride, toAt+(first-to.start[d])*toStride
		if count[top]*fromStrides[top] == fromStride && count[top]*toStrides[top] == toStride {
			count[top] *= n
		} else if n > 1 {
			top++
			count[top], fromStrides[top], toStrides[top] = n, fromStride, toStride
		}
		fromStride, toStride = fromStride*from.shape[d], toStride*to.shape[d]
	}
	for ; top >= 0; top-- {
		d := box.rank
		box.count[d], box.from_stride[d], box.to_stride[d] = C.size_t(count[top]), C.size_t(fromStrides[top]), C.size_t(toStrides[top])
		box.rank++
	}
	return int(C.dd_decode((*C.uchar)(pointer(from.bytes)), C.size_t(fromAt), box, &c.rule, (*C.float)(&values[toAt])))
}
