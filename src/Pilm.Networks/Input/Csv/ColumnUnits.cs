using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>The units that a heading names. A column of both lengths and angles may name one of each.</summary>
internal sealed record ColumnUnits(WrittenUnit? OfLengths, WrittenUnit? OfAngles)
{
    public static readonly ColumnUnits None = new(null, null);

    /// <summary>Null if one is not known, or two are for one quantity.</summary>
    public static ColumnUnits? Of(string names)
    {
        string[] words = names.Split(['/', ',', ' '], StringSplitOptions.RemoveEmptyEntries);
        WrittenUnit?[] named = [.. words.Where(word => word != "or").Select(WrittenUnit.Named).Distinct()];
        if (named.Contains(null) || named.DistinctBy(unit => unit!.Quantity).Count() < named.Length)
            return null;
        return new ColumnUnits(
            Array.Find(named, unit => unit!.Quantity == Quantity.Length),
            Array.Find(named, unit => unit!.Quantity == Quantity.Angle)
        );
    }

    public WrittenUnit? For(Quantity quantity) => quantity == Quantity.Length ? OfLengths : OfAngles;

    /// <summary>
    /// The unit of a plain number where this one is usual. Null where nothing says it: under "sigma (mm)", an angle's
    /// 3 is hardly meant as degrees.
    /// </summary>
    [MethodImpl(Inline)]
    public WrittenUnit? InPlaceOf(WrittenUnit usual)
    {
        var (own, other) = usual.Quantity == Quantity.Length ? (OfLengths, OfAngles) : (OfAngles, OfLengths);
        return own ?? (other is { IsFraction: true } ? null : usual);
    }
}
