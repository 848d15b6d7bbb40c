"""Lets gdb show libarc's slots, values and containers, and adds `info arc`; see docs/gdb.md.
It only reads memory, so it works in a core file, and needs no symbol of the library's."""

import itertools
import re
import runpy
import struct

import gdb.printing

# The library's own numbers. tests/gdb/ has the compiler check these two tables, and every ARC_
# constant, against the C sources.
SIZE = {"arc_header": 16, "arc_extent": 16, "arc_page": 64, "arc_map_shard": 24,
        "arc_map_place": 16, "arc_group": 1667200, "arc_record": 52096, "arc_local_count": 16,
        "struct arc_hot_place": 32}
OFFSET = {
    "arc_header": {"word": 0, "descriptor": 8},
    "arc_extent": {"size": 0}, "arc_page": {"size_class": 16}, "arc_control": {"target": 0},
    "arc_type": {"name": 0, "align": 32, "flags": 40, "reserved[0]": 48, "reserved[1]": 56},
    "arc_sequence": {"inline_count": 0, "newest": 8, "pushes": 16, "pops": 24, "inline_cells": 32},
    "arc_segment": {"number": 0, "directory": 16},
    "arc_map": {"tables": 16, "shards[0].count": 192},
    "arc_map_table": {"capacity": 0, "places": 16}, "arc_map_place": {"entry": 0},
    "arc_map_entry": {"value": 0, "length": 8, "key": 16},
    "arc_bytes": {"data": 0, "size": 8},
    "arc_channel": {"capacity": 0, "sent": 184, "received": 256},
    "arc_group": {"next": 8, "records": 128},
    "arc_record": {"group": 320, "hot.counts[0].count": 6984, "hot.places[0].object": 11072},
}
ARC_UNBOXED_INTEGER, ARC_UNBOXED_BOOL, ARC_UNBOXED_ABSENT = 1, 3, 5
ARC_TAG_UNPAGED, ARC_TAGS = 2, 7
ARC_WORD_DEAD, ARC_WORD_COUNT_SHIFT = 4, 32
ARC_COUNT_LIMIT, ARC_COUNT_STUCK, ARC_COUNT_HOT = 1 << 31, 5 << 29, 7 << 29
ARC_TYPE_BUILTIN, ARC_TYPE_ACYCLIC, ARC_TYPE_PROMPT = 1 << 16, 1, 2
ARC_CONTROL_CLEARED, ARC_CONTROL_FLAGS = 1, 3
ARC_BLOCK_ALIGN, ARC_SIZE_CLASSES, ARC_PAGE_SIZE, ARC_REGION_SIZE = 16, 32, 64 << 10, 4 << 20
ARC_FIRST_SEGMENT_CELLS, ARC_MAP_SHARDS = 4, 16
ARC_CACHE_LINE, ARC_GROUP_SIZE, ARC_LOCAL_COUNTS = 64, 32, 256

POINTER, CHANNEL_CLOSED = 8, 1 << 63
HANDLES = ("arc_value", "arc_map", "arc_channel", "arc_bytes", "arc_pool")

# A damaged object can claim any size, so even "unlimited" has an end.
MOST_ELEMENTS, MOST_DEPTH, MOST_NAME, MOST_BSS, MOST_PLACES = 100000, 50, 100, 64 << 20, 1 << 22
ESCAPES = {ord("\n"): "\\n", ord("\t"): "\\t", ord('"'): '\\"', ord("\\"): "\\\\"}
Unreadable = gdb.MemoryError  # also raised here for memory that does not hold what it should


def read(address, length):
    if not 0 <= address < (1 << 64) - length:
        raise Unreadable
    return bytes(gdb.selected_inferior().read_memory(address, length)) if length else b""


def number(address, code="Q"):
    return struct.unpack(code, read(address, struct.calcsize(code)))[0]


def member(address, type_name, name, code="Q"):
    return number(address + OFFSET[type_name][name], code)


def quote(data):
    """A C string literal in plain ASCII, so that no byte can act on the terminal."""
    return '"%s"' % "".join(
        ESCAPES.get(byte, chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}") for byte in data)


def read_name(address):
    if not address:
        return "object"
    characters = (read(address + i, 1) for i in range(MOST_NAME + 1))
    name = b"".join(itertools.takewhile(b"\0".__ne__, characters))
    if len(name) > MOST_NAME:
        return quote(name[:MOST_NAME]) + "..."
    return name.decode() if re.fullmatch(rb"\w+", name) else quote(name)


def unboxed(address):
    """The type and the text of an unboxed value; None for anything else."""
    payload = (address >> 32 ^ 1 << 31) - (1 << 31)
    return {ARC_UNBOXED_INTEGER: ("integer", str(payload)),
            ARC_UNBOXED_BOOL: ("bool", "true" if payload else "false")}.get(address & 0xffffffff)


class Object:
    """A counted object. Raises Unreadable unless the address looks like one's."""

    def __init__(self, address):
        if address % ARC_BLOCK_ALIGN:
            raise Unreadable
        self.address, self.header = address, address - SIZE["arc_header"]
        self.word = member(self.header, "arc_header", "word")
        self.count = self.word >> ARC_WORD_COUNT_SHIFT
        descriptor = member(self.header, "arc_header", "descriptor")
        self.block_size = 0 if descriptor & ARC_TAG_UNPAGED else self.read_block_size()
        # A free block's word links it to another in its page.
        is_free = self.block_size and self.word ^ self.header < ARC_PAGE_SIZE
        self.is_dead = is_free or self.count == 0 or self.word & ARC_WORD_DEAD
        self.name, self.is_builtin = self.read_type(descriptor & ~ARC_TAGS)

    def read_block_size(self):
        within = self.header % ARC_REGION_SIZE
        page = self.header - within + within // ARC_PAGE_SIZE * SIZE["arc_page"]
        size_class = member(page, "arc_page", "size_class", "I")
        size = (size_class + 1) * ARC_BLOCK_ALIGN
        if size_class >= ARC_SIZE_CLASSES or self.header % ARC_PAGE_SIZE % size:
            raise Unreadable
        return size

    @staticmethod
    def read_type(address):
        name, align, *reserved = (member(address, "arc_type", field)
                                  for field in ("name", "align", "reserved[0]", "reserved[1]"))
        flags = member(address, "arc_type", "flags", "I")
        if any(reserved) or align & (align - 1) or \
                flags % ARC_TYPE_BUILTIN & ~(ARC_TYPE_ACYCLIC | ARC_TYPE_PROMPT):
            raise Unreadable
        return read_name(name), bool(flags & ARC_TYPE_BUILTIN)


def first_groups():
    """Finds arc_first_group with no symbol: it is in a .bss, and its first record points at it."""
    back = OFFSET["arc_group"]["records"] + OFFSET["arc_record"]["group"]
    sections = re.findall(r"(0x\w+) - (0x\w+) is \.bss\b", gdb.execute("info files", False, True))
    for start, end in {(int(start, 16), int(end, 16)) for start, end in sections}:
        if end - start <= MOST_BSS:
            for group in range(start + -start % ARC_CACHE_LINE, end - SIZE["arc_group"] + 1,
                               ARC_CACHE_LINE):
                if number(group + back) == group:
                    yield group


def local_counts(address):
    """Each thread's own count of a hot object; see hot/tables.c."""
    place = (address * 0x09e3779b & 0xffffffff) * ARC_LOCAL_COUNTS >> 32
    seen = set()
    for group in first_groups():
        while group and group not in seen:
            seen.add(group)
            for index in range(ARC_GROUP_SIZE):
                record = group + OFFSET["arc_group"]["records"] + index * SIZE["arc_record"]
                if address == member(record + place * SIZE["struct arc_hot_place"],
                                     "arc_record", "hot.places[0].object"):
                    yield member(record + place * SIZE["arc_local_count"],
                                 "arc_record", "hot.counts[0].count")
            group = member(group, "arc_group", "next")


def describe_count(item):
    if item.is_dead:
        return "dead"
    if item.word >> 62 != 3:
        is_stuck = item.count > (ARC_COUNT_LIMIT + ARC_COUNT_STUCK) // 2
        return "immortal" if is_stuck else f"count {item.count}"
    shared = item.count - ARC_COUNT_HOT
    try:
        counts = list(local_counts(item.address))
    except Unreadable:
        counts = []
    if not counts:  # A hot object is always in some table.
        return f"count at least {max(shared, 0)} (hot, and the threads' counts were not found)"
    return f"count {shared + sum(counts)} (hot: {shared} shared, {sum(counts)} in threads)"


def weak_target(control):
    """The address that a weak reference's control block names; 0 if it has been cleared."""
    if Object(control).name != '"weak control block"':
        raise Unreadable
    target = ~member(control, "arc_control", "target") % (1 << 64)
    return 0 if target & ARC_CONTROL_CLEARED else target & ~ARC_CONTROL_FLAGS


def element(sequence, index):
    inline_count = member(sequence, "arc_sequence", "inline_count")
    if index < inline_count:
        return member(sequence + index * POINTER, "arc_sequence", "inline_cells")
    position = index - inline_count + ARC_FIRST_SEGMENT_CELLS
    segment = (position // ARC_FIRST_SEGMENT_CELLS).bit_length() - 1
    newest = member(sequence, "arc_sequence", "newest")
    if not newest or segment > member(newest, "arc_segment", "number"):
        return ARC_UNBOXED_ABSENT
    cells = member(newest + segment * POINTER, "arc_segment", "directory")
    return number(cells + (position - (ARC_FIRST_SEGMENT_CELLS << segment)) * POINTER)


def sequence_size(sequence):
    pushes, pops = (member(sequence, "arc_sequence", field) for field in ("pushes", "pops"))
    size = max(pushes - pops, 0)
    if element(sequence, size) != ARC_UNBOXED_ABSENT:  # A push or a pop may be under way.
        return size + 1
    return size - 1 if size and element(sequence, size - 1) == ARC_UNBOXED_ABSENT else size


def map_entries(address):
    for shard in range(ARC_MAP_SHARDS):
        table = member(address + shard * POINTER, "arc_map", "tables")
        capacity = member(table, "arc_map_table", "capacity") if table else 0
        places = table + OFFSET["arc_map_table"]["places"]
        for place in range(min(capacity, MOST_PLACES)):
            entry = member(places + place * SIZE["arc_map_place"], "arc_map_place", "entry")
            if entry and member(entry, "arc_map_entry", "value"):
                yield entry


class View:
    """Makes the text of one `print`, in which all containers share one allowance of elements."""

    def __init__(self):
        # Since gdb 13, these include the options of the `print` command itself.
        options = gdb.print_options() if hasattr(gdb, "print_options") else {}
        elements = options.get("max_elements", gdb.parameter("print elements"))
        depth = options.get("max_depth", gdb.parameter("print max-depth"))
        self.characters = self.elements = min(elements or MOST_ELEMENTS, MOST_ELEMENTS)
        self.depth = MOST_DEPTH if depth is None or depth < 0 else min(depth, MOST_DEPTH)
        if options.get("summary"):  # an argument in a backtrace
            self.depth = 0
        self.opened = set()

    def show(self, address):
        if not address or unboxed(address):
            return unboxed(address)[1] if address else "NULL"
        try:
            item = Object(address)
        except Unreadable:
            return f"<no object at {address:#x}>"
        if item.is_dead:
            return f"<dead {item.name} at {address:#x}>"
        method = item.is_builtin and getattr(self, "show_" + item.name, None)
        try:
            return method(item) if method else f"<{item.name} at {address:#x}>"
        except Unreadable:
            return f"<damaged {item.name} at {address:#x}>"

    def text(self, address, length):
        shown = min(length, self.characters)
        return quote(read(address, shown)) + ("..." if shown < length else "")

    def container(self, item, title, size, children, show_child):
        if size and item.address in self.opened:
            return f"<{item.name} at {item.address:#x} again>"
        texts = []
        if self.depth > 0:
            self.opened.add(item.address)
            self.depth -= 1
            try:
                for child in itertools.islice(children, min(size, self.elements)):
                    if self.elements == 0:
                        break
                    self.elements -= 1
                    texts.append(show_child(child))
            finally:
                self.depth += 1
        return f"{title} {{{', '.join(texts + ['...'] * (len(texts) < size))}}}"

    def show_integer(self, item):
        return str(number(item.address, "q"))

    def show_float(self, item):
        return repr(number(item.address, "d"))

    def show_string(self, item):
        size = member(item.header + item.block_size - SIZE["arc_extent"], "arc_extent", "size")
        return self.text(item.address, max(size - 1, 0))

    def show_vector3(self, item):
        return self.container(item, "vector3", 3, range(3),
                              lambda axis: self.show(number(item.address + axis * POINTER)))

    def show_array(self, item):
        size = sequence_size(item.address)
        return self.container(item, f"array of {size}", size, range(size),
                              lambda index: self.show(element(item.address, index)))

    def show_map(self, item):
        size = sum(member(item.address + shard * SIZE["arc_map_shard"], "arc_map",
                          "shards[0].count", "I") for shard in range(ARC_MAP_SHARDS))
        return self.container(item, f"map of {size}", size, map_entries(item.address), self.entry)

    def entry(self, entry):
        key = self.text(entry + OFFSET["arc_map_entry"]["key"],
                        member(entry, "arc_map_entry", "length"))
        return f"[{key}] = {self.show(member(entry, 'arc_map_entry', 'value'))}"

    def show_pool(self, item):
        return f"pool of {sequence_size(item.address)}"

    def show_bytes(self, item):
        size = member(item.address, "arc_bytes", "size")
        return f"bytes of {size} {self.text(member(item.address, 'arc_bytes', 'data'), size)}"

    def show_channel(self, item):
        capacity, sent, received = (member(item.address, "arc_channel", field)
                                    for field in ("capacity", "sent", "received"))
        state = "closed " if sent & CHANNEL_CLOSED else ""
        return f"{state}channel holding {sent % CHANNEL_CLOSED - received} of {capacity}"


def classify(value):
    """Returns which of the library's types a gdb.Value has, or None, and the pointer in it."""
    kind = value.type.strip_typedefs()
    if kind.code == gdb.TYPE_CODE_PTR:
        if kind.target().strip_typedefs().tag in HANDLES:
            return "pointer", value
    elif kind.code == gdb.TYPE_CODE_STRUCT:
        if kind.tag in ("arc_slot", "arc_weak") and kind.keys() == ["opaque"]:
            return kind.tag[len("arc_"):], value["opaque"]
    elif kind.code == gdb.TYPE_CODE_UNION and kind.keys() == ["slot", "arc_pointer"]:
        return "typed slot", value["arc_pointer"]
    return None, value


class Printer:
    in_struct = False  # Only the outermost typed slot shows its struct, since they form cycles.

    def __init__(self, kind, pointer):
        self.kind, self.pointer, self.address = kind, pointer, int(pointer)

    def to_string(self):
        if self.kind == "pointer":
            text = View().show(self.address)
            has_address = self.address and not unboxed(self.address) and text[0] != "<"
            return f"{self.address:#x} {text}" if has_address else text
        if self.kind == "weak":
            return "weak -> " + (self.weak() if self.address else "NULL")
        return "slot -> " + View().show(self.address) + self.members()

    def weak(self):
        try:
            target = weak_target(self.address)
        except Unreadable:
            return f"<no weak reference at {self.address:#x}>"
        return View().show(target) if target else "<expired>"

    def members(self):
        if self.kind != "typed slot" or Printer.in_struct:
            return ""
        Printer.in_struct = True
        try:
            item = Object(self.address)
            return "" if item.is_dead or item.is_builtin else f" {self.pointer.dereference()}"
        except (Unreadable, gdb.error):
            return ""
        finally:
            Printer.in_struct = False


class Lookup(gdb.printing.PrettyPrinter):
    def __call__(self, value):
        try:
            kind, pointer = classify(value)
            return Printer(kind, pointer) if kind else None
        except gdb.error:  # It is optimised out or unreadable, which gdb will say.
            return None


def describe(value):
    kind, pointer = classify(value)
    if pointer.type.strip_typedefs().code not in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_INT):
        raise gdb.GdbError("That is not a pointer, a slot or a weak reference.")
    address = int(pointer) % (1 << 64)
    try:
        if kind == "weak" and address:
            address = weak_target(address)
            if not address:
                return "expired"
        if not address:
            return "NULL"
        if unboxed(address):
            return "{}, unboxed: {}".format(*unboxed(address))
        item = Object(address)
    except Unreadable:
        raise gdb.GdbError(f"There is no libarc object at {address:#x}.") from None
    summary = f"{item.name} at {address:#x}, {describe_count(item)}"
    has_contents = not item.is_dead and item.is_builtin and hasattr(View, "show_" + item.name)
    return f"{summary}: {View().show(address)}" if has_contents else summary


class InfoArc(gdb.Command):
    """Show the type and the count of a libarc object.
Usage: info arc EXPRESSION
EXPRESSION is a pointer, an address, a slot or a weak reference."""

    def invoke(self, argument, from_tty):
        if not argument:
            raise gdb.GdbError("Usage: info arc EXPRESSION")
        try:
            gdb.write(describe(gdb.parse_and_eval(argument)) + "\n")
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None


if __name__ == "__main__":
    # All of gdb's scripts share this namespace, so work from a copy that they cannot redefine.
    runpy.run_path(__file__, run_name="libarc")
else:
    gdb.printing.register_pretty_printer(None, Lookup("libarc"), replace=True)
    InfoArc("info arc", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)
