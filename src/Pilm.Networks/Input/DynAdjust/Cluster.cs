using System.Runtime.InteropServices;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.DynAdjust;

internal enum ClusterCoordinates
{
    Geocentric,

    /// <summary>Latitude and longitude in radians, and the height above the geoid.</summary>
    Orthometric,

    /// <summary>The same with the height above the ellipsoid.</summary>
    Ellipsoidal,
}

/// <summary>Factors on the variances: of everything, and of latitude, longitude and height.</summary>
internal readonly record struct VarianceScales(double All, double North, double East, double Up)
{
    public bool IsUniform => North == 1 && East == 1 && Up == 1;
}

/// <summary>A baseline or a position, and the line of its first component.</summary>
internal readonly record struct ClusterMember(int From, int To, Coordinates Value, int Line);

/// <summary>
/// Baselines or positions with their covariances, as they are read. Each member has its own block, and then one with
/// each later member. Blocks of zeros at the end of such a row take no memory.
/// </summary>
internal sealed class Cluster
{
    public const int Size = 3;
    public const int BlockLength = Size * Size;

    private readonly List<double> _blocks = [];
    private readonly List<int> _firstBlocks = [];
    private int _pendingZeros;

    public List<ClusterMember> Members { get; } = [];

    /// <summary>The most blocks that any member has.</summary>
    public int Reach { get; private set; }

    private int BlockCount => _blocks.Count / BlockLength;

    public static ClusterCoordinates ReadCoordinates(ReadOnlySpan<char> text, Source source, int line)
    {
        text = text.Trim();
        if (text.Equals("LLH", StringComparison.OrdinalIgnoreCase))
            return text[^1] == 'h' ? ClusterCoordinates.Ellipsoidal : ClusterCoordinates.Orthometric;
        if (!text.Equals("XYZ", StringComparison.OrdinalIgnoreCase))
            source.Refuse(text, line, "the type of coordinates", "one of XYZ, LLH and LLh");
        return ClusterCoordinates.Geocentric;
    }

    /// <summary>A blank or zero means 1.</summary>
    public static double ReadScale(ReadOnlySpan<char> text, Source source, int line)
    {
        double scale = source.NumberOr(1, text, line, "the scale");
        if (scale < 0)
            return source.Refuse(text, line, "the scale", "positive");
        return scale == 0 ? 1 : scale;
    }

    public void Clear()
    {
        _blocks.Clear();
        _firstBlocks.Clear();
        Members.Clear();
        Reach = 0;
    }

    /// <summary>With its own block, by rows.</summary>
    public void AddMember(ClusterMember member, ReadOnlySpan<double> covariance)
    {
        Members.Add(member);
        _firstBlocks.Add(BlockCount);
        _pendingZeros = 0;
        _blocks.AddRange(covariance);
        Reach = Math.Max(Reach, 1);
    }

    /// <summary>
    /// The last member's block with the next of the later ones. Its rows are the last member's components.
    /// </summary>
    public void AddCrossBlock(ReadOnlySpan<double> covariance)
    {
        if (!covariance.ContainsAnyExcept(0.0))
        {
            _pendingZeros++;
            return;
        }
        _blocks.AddRange(new double[BlockLength * _pendingZeros]);
        _pendingZeros = 0;
        _blocks.AddRange(covariance);
        Reach = Math.Max(Reach, BlockCount - _firstBlocks[^1]);
    }

    /// <summary>Of two components, counted through all members, of which the first is not the later.</summary>
    public double Covariance(int earlier, int later)
    {
        Span<double> block = Block(earlier / Size, later / Size);
        return block.IsEmpty ? 0 : block[earlier % Size * Size + later % Size];
    }

    /// <summary>Of a member's three components.</summary>
    public double LeastSigmaOf(int member)
    {
        Span<double> block = Block(member, member);
        return Math.Sqrt(Math.Min(block[0], Math.Min(block[Size + 1], block[^1])));
    }

    /// <summary>Propagates the covariances through a linear map for each member.</summary>
    public void Transform(Matrix3[] maps)
    {
        for (int i = 0; i < Members.Count; i++)
        {
            for (int j = i; j < Members.Count && Block(i, j) is { IsEmpty: false } block; j++)
            {
                ref Matrix3 covariance = ref MemoryMarshal.Cast<double, Matrix3>(block)[0];
                covariance = maps[i] * covariance * maps[j].Transposed;
            }
        }
    }

    private Span<double> Block(int earlier, int later)
    {
        int block = _firstBlocks[earlier] + later - earlier;
        int end = earlier + 1 < _firstBlocks.Count ? _firstBlocks[earlier + 1] : BlockCount;
        return block < end ? CollectionsMarshal.AsSpan(_blocks).Slice(block * BlockLength, BlockLength) : [];
    }
}
