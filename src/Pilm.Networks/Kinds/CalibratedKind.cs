using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>A residual within a wider term.</summary>
/// <param name="Kind">That of an <see cref="Equation"/>.</param>
/// <param name="FirstVariable">Where its variables begin among the term's.</param>
/// <param name="Levers">For each unknown after the constant and the scale, what the product of both adds.</param>
internal sealed record TermPart(ResidualKind Kind, int FirstVariable, params double[] Levers);

/// <summary>
/// The residual of a reading that has a <see cref="Calibration"/>, whose unknowns are the last variables. The first
/// part is the reading's own. Any other is a length between the same points, with the weight 1 and the value 0.
/// </summary>
internal sealed class CalibratedKind(params TermPart[] parts)
    : ResidualKind(Tag, 1, SizesOf(parts), parts.Sum(part => part.Kind.DataLength))
{
    public const string Tag = "calibrated";

    private readonly int[] _columns = Array.ConvertAll(parts, part => SizesOf(parts)[..part.FirstVariable].Sum());

    public CalibratedKind(ResidualKind length)
        : this(new TermPart(length, 0)) { }

    /// <summary>The variables of its calibration.</summary>
    public int UnknownCount { get; } = UnknownsOf(parts);

    public static CalibratedKind Read(BinaryReader reader, KindCatalog kinds) =>
        new(
            reader.ReadList(() => new TermPart(kinds.ReadKind(reader), reader.ReadInt32(), reader.ReadArray<double>()))
        );

    // The components of a vector differ in their parts alone.
    public override bool IsLike(ResidualKind other) => other == this;

    public override void WriteParts(BinaryWriter writer) => writer.WriteList(parts, part =>
        {
            part.Kind.Write(writer);
            writer.Write(part.FirstVariable);
            writer.WriteArray<double>(part.Levers);
        });

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        Span<double> unwanted = stackalloc double[Width];
        int first = Width - UnknownCount;
        ResidualKind own = parts[0].Kind;
        for (int term = 0; term < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            Span<double> gradient = jacobians.IsEmpty ? unwanted : JacobianOf(term, jacobians);
            gradient.Clear();
            Span<double> slopes = gradient.Slice(_columns[0], own.Width);
            own.Evaluate(numbers[..own.DataLength], x.Slice(_columns[0], own.Width), residuals.Slice(term, 1), slopes);

            double bias = x[first + Calibration.Constant];
            double scale = x[first + Calibration.Scale];
            double weight = numbers[TermWriter.WeightIndex];
            double weightedLength = residuals[term] + weight * numbers[TermWriter.ValueIndex];
            residuals[term] += scale * weightedLength + weight * bias;
            foreach (ref double slope in slopes)
                slope *= 1 + scale;
            gradient[first + Calibration.Constant] = weight;
            gradient[first + Calibration.Scale] = weightedLength;
            if (parts.Length > 1)
                residuals[term] += OfOthers(numbers, x, gradient);
        }
    }

    private static int UnknownsOf(TermPart[] parts) => Calibration.FirstOther + parts[^1].Levers.Length;

    private static int[] SizesOf(TermPart[] parts)
    {
        var sizes = new int[parts.Max(part => part.FirstVariable + part.Kind.Arity)];
        foreach (TermPart part in parts)
            part.Kind.Sizes.CopyTo(sizes, part.FirstVariable);
        return [.. sizes, .. Enumerable.Repeat(1, UnknownsOf(parts))];
    }

    // What the other unknowns add to the residual. Their share of the gradient is added too.
    private double OfOthers(ReadOnlySpan<double> numbers, ReadOnlySpan<double> x, Span<double> gradient)
    {
        Span<double> length = stackalloc double[1];
        Span<double> slopes = stackalloc double[Width];
        double weight = numbers[TermWriter.WeightIndex];
        int first = Width - UnknownCount + Calibration.FirstOther;
        double sum = 0;
        for (int at = 1; at < parts.Length; at++)
        {
            var (kind, _, levers) = parts[at];
            numbers = numbers[parts[at - 1].Kind.DataLength..];
            kind.Evaluate(numbers[..kind.DataLength], x.Slice(_columns[at], kind.Width), length, slopes[..kind.Width]);
            double share = 0;
            for (int unknown = 0; unknown < levers.Length; unknown++)
            {
                share += weight * levers[unknown] * x[first + unknown];
                gradient[first + unknown] += weight * levers[unknown] * length[0];
            }
            for (int column = 0; column < kind.Width; column++)
                gradient[_columns[at] + column] += share * slopes[column];
            sum += share * length[0];
        }
        return sum;
    }
}
