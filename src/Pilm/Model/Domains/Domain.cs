namespace Pilm.Model.Domains;

/// <summary>
/// The values that one variable may take. Its arrays have an entry for each direction, and never change.
/// </summary>
internal sealed record Domain(IManifold? Manifold, bool[] IsHeld, double[] Lower, double[] Upper)
{
    // Their places are stored.
    private static readonly IManifold?[] Storable =
    [
        null,
        Pilm.Manifold.Angle,
        Pilm.Manifold.Pose2,
        Pilm.Manifold.Quaternion,
        Pilm.Manifold.Pose3,
    ];

    public int Size => Manifold?.Size ?? IsHeld.Length;

    /// <summary>Bounds that meet hold a component too.</summary>
    public int[] FreeDirections => [.. Enumerable.Range(0, IsHeld.Length).Where(IsFree)];

    public bool HasFreeDirection
    {
        get
        {
            for (int k = 0; k < IsHeld.Length; k++)
            {
                if (IsFree(k))
                    return true;
            }
            return false;
        }
    }

    public bool IsBounded => Lower.Any(double.IsFinite) || Upper.Any(double.IsFinite);

    /// <summary>Whether it allows the same values as another.</summary>
    public bool IsLike(Domain other) =>
        Manifold == other.Manifold
        && IsHeld.SequenceEqual(other.IsHeld)
        && Lower.SequenceEqual(other.Lower)
        && Upper.SequenceEqual(other.Upper);

    public static Domain Whole(int size, IManifold? manifold = null)
    {
        int directions = manifold?.TangentSize ?? size;
        return new Domain(
            manifold,
            new bool[directions],
            Vector.Filled(directions, double.NegativeInfinity),
            Vector.Filled(directions, double.PositiveInfinity)
        );
    }

    public static Domain Read(BinaryReader reader)
    {
        int manifold = reader.ReadByte();
        if (manifold >= Storable.Length)
            throw new FormatException();
        var domain = new Domain(
            Storable[manifold],
            reader.ReadArray<bool>(),
            reader.ReadArray<double>(),
            reader.ReadArray<double>()
        );
        int directions = domain.Manifold?.TangentSize ?? domain.Size;
        bool isSound =
            (domain.IsHeld.Length, domain.Lower.Length, domain.Upper.Length) == (directions, directions, directions)
            && domain.Lower.Zip(domain.Upper).All(bound => bound.First <= bound.Second);
        return isSound ? domain : throw new FormatException();
    }

    public void Write(BinaryWriter writer)
    {
        int manifold = Array.IndexOf(Storable, Manifold);
        if (manifold < 0)
            throw new NotSupportedException(
                $"The manifold {Manifold} is not one of the library's, so it cannot be sent to a cluster."
            );
        writer.Write((byte)manifold);
        writer.WriteArray<bool>(IsHeld);
        writer.WriteArray<double>(Lower);
        writer.WriteArray<double>(Upper);
    }

    private bool IsFree(int direction) => !IsHeld[direction] && Lower[direction] < Upper[direction];
}
