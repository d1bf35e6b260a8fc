using System.Runtime.InteropServices;

namespace Pilm.Networks;

/// <summary>One of several places that a point's observations cannot tell apart. Stored as it lies in memory.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct PossiblePlace(int Point, Coordinates Position);
