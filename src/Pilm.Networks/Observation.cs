using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>What the adjustment does with an observation. The numbers are stored.</summary>
internal enum Use : byte
{
    Observed = 0,
    Constraint = 1,
    Dropped = 2,

    /// <summary>Its reading went into another row.</summary>
    Merged = 3,
}

/// <summary>One measured number. Stored as it lies in memory, so its fields keep their order.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct Observation
{
    /// <summary>Stands for a point, a set or heights that an observation does not have.</summary>
    public const int None = -1;

    /// <summary>As measured, in metres or radians.</summary>
    public double Value;

    /// <summary>Its standard deviation, or a constraint's tolerance.</summary>
    public double Sigma;

    /// <summary>The station.</summary>
    public int From;

    /// <summary>The target.</summary>
    public int To;

    // No kind has more than one of a third point, a set and heights, so they share a field.
    private int _third;

    /// <summary>Its line in its file.</summary>
    public int Line;

    private readonly byte _kind;

    public Unit Unit;

    /// <summary>Its index in <see cref="Network.Files"/>.</summary>
    public byte File;

    public Use Use;

    [MethodImpl(Inline)]
    public Observation(ObservationKind kind, double value, double sigma, int from, int to = None)
    {
        _kind = kind.Number;
        Value = value;
        Sigma = sigma;
        From = from;
        To = to;
        _third = None;
    }

    public readonly ObservationKind Kind
    {
        [MethodImpl(Inline)]
        get => ObservationKind.All[_kind];
    }

    /// <summary>False only in damaged data, or in data from a later release.</summary>
    public readonly bool HasKnownKind => _kind < ObservationKind.All.Length;

    public int ThirdPoint
    {
        readonly get => Kind.PointCount > 2 ? _third : None;
        set => _third = value;
    }

    /// <summary>The direction set whose orientation it shares.</summary>
    public int Set
    {
        readonly get => Kind.HasSet ? _third : None;
        set => _third = value;
    }

    /// <summary>A sloping sight's index in <see cref="Network.HeightOffsets"/>.</summary>
    public int HeightsIndex
    {
        readonly get => Kind.PointCount == 2 && !Kind.HasSet ? _third : None;
        set => _third = value;
    }

    public readonly bool IsInUse => Use < Use.Dropped;

    public readonly int PointCount => Kind.PointCount;

    /// <summary>Its two ends, whichever way it was measured.</summary>
    public readonly (int Low, int High) Ends => (Math.Min(From, To), Math.Max(From, To));

    public readonly int[] Points => ((int[])[From, To, _third])[..PointCount];

    /// <summary>The same measurement under another kind with as many points.</summary>
    public readonly Observation As(ObservationKind kind) =>
        new(kind, Value, Sigma, From, To)
        {
            _third = _third,
            Line = Line,
            Unit = Unit,
            File = File,
            Use = Use,
        };

    /// <summary>What it amounts to as a length between the same marks, on the same line of the input.</summary>
    public readonly Observation RestatedAs(ObservationKind kind, double metres, double sigma) =>
        new(kind, metres, sigma, From, To)
        {
            Line = Line,
            File = File,
            Use = Use,
        };

    /// <summary>The station, the target or the third point, for a slot below <see cref="PointCount"/>.</summary>
    [MethodImpl(Inline)]
    public readonly int PointAt(int slot) =>
        slot switch
        {
            0 => From,
            1 => To,
            _ => _third,
        };

    [MethodImpl(Inline)]
    public readonly bool NamesAPointTwice()
    {
        int third = ThirdPoint;
        bool repeatsStation = From != None && PointCount > 1 && (From == To || From == third);
        return repeatsStation || (third != None && To == third);
    }
}
