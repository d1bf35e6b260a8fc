using System.Runtime.CompilerServices;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the heights of instrument and target above their marks.</summary>
internal sealed class HeightCells(CsvTable table, Layout layout)
{
    public static readonly Column From = new("fromheight")
    {
        Aliases =
        [
            .. "fromdh hi ih hinst hinstr instrumentheight instheight instrheight instht instrumentht".Split(' '),
            .. "heightofinstrument heightinstrument fromht".Split(' '),
        ],
        OwnNameWins = true,
    };
    public static readonly Column To = new("toheight")
    {
        Aliases =
        [
            .. "todh ht th hr rh htarget targetheight targetht tgtheight tgtht heightoftarget heighttarget".Split(' '),
            .. "rodheight rodht heightofrod prismheight prismht reflectorheight poleheight signalheight toht".Split(
                ' '
            ),
        ],
        OwnNameWins = true,
    };

    private readonly int _from = table.PositionOf(From);
    private readonly int _to = table.PositionOf(To);

    public bool AreEmpty
    {
        [MethodImpl(Inline)]
        get => table[_from].IsEmpty && table[_to].IsEmpty;
    }

    public (double Instrument, double Target) Read() => (Read(_from), Read(_to));

    /// <summary>
    /// For a kind that is no sight in space: brings its value down to the marks. A level length or a horizontal angle
    /// is the same at any height, so a field book may well have heights on its rows.
    /// </summary>
    public void Reduce(ref Observation observation)
    {
        ObservationKind kind = observation.Kind;
        if (kind == ObservationKind.Dh || kind == ObservationKind.Dz)
            observation.Value -= ReadOffset();
        else if (kind == ObservationKind.Z || kind is OrthometricHeightKind or EllipsoidalHeightKind)
            observation.Value -= ReadOfOnePoint();
        else if (kind is GeocentricKind && (kind.PointCount == 1 ? Read() != (0, 0) : Differ()))
            Refuse("a geocentric row. Reduce its value to the marks, and leave them empty");
        else if (kind == ObservationKind.Range && layout == Layout.XY && Differ())
            Refuse(
                "a range, since the points have no z. Give them one, or reduce the range and leave the heights empty"
            );
    }

    private double Read(int column) => table[column].IsEmpty ? 0 : table.Measure(column, WrittenUnit.AssumedMetre);

    private bool Differ() => Read() is var (instrument, target) && Math.Abs(target - instrument) > 0;

    // In a level book, HI alone is the height of the line of sight above the datum.
    private double ReadOffset()
    {
        var (instrument, target) = Read();
        if ((table[_from].IsEmpty || table[_to].IsEmpty) && Math.Abs(target - instrument) > 0)
            Refuse("a height difference unless both are given. Write 0 for the other, or leave both empty");
        return target - instrument;
    }

    private double ReadOfOnePoint()
    {
        var (instrument, target) = Read();
        if (Math.Abs(target) > 0)
            Refuse("a row without a target. Give the height above its mark as from_height alone");
        return instrument;
    }

    private void Refuse(string what) =>
        table.Problem($"the heights of instrument and target cannot be applied to {what}.");
}
