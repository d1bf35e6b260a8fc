using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Model.Derivatives;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A weighted residual of the straight line between two marks. Its fields are the term's numbers.</summary>
internal interface ILineResidual
{
    EndHeights Ends { get; }

    /// <param name="line">In the horizon of the chart's centre.</param>
    /// <param name="gradient">Of the residual, by the line.</param>
    double Evaluate(in Coordinates line, out Coordinates gradient);
}

/// <summary>
/// Baselines and slope distances make up most of a national network. Their derivatives are written out, which takes a
/// fifth of the time of dual numbers.
/// </summary>
internal sealed class LineKind<TResidual>(string name, Chart chart)
    : SpatialKind(name, SizesOfMarks(2), Unsafe.SizeOf<TResidual>() / sizeof(double), chart)
    where TResidual : unmanaged, ILineResidual
{
    private const int Unknowns = 2 * Mark.Size;

    public static Equation On(string name, Chart chart, ResidualOf<TResidual> residualOf)
    {
        return new Equation(new LineKind<TResidual>(name, chart), Write);

        void Write(in Observation observation, ref TermWriter term)
        {
            term.AddMarks(observation);
            term.Set(residualOf(observation, term));
        }
    }

    public override SpatialKind On(Chart other) => new LineKind<TResidual>(Name, other);

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        ReadOnlySpan<TResidual> terms = MemoryMarshal.Cast<double, TResidual>(data);
        Coordinates line = default;
        MarkMotion ofStation = default;
        MarkMotion ofTarget = default;
        for (int term = 0; term < terms.Length; term++)
        {
            // The components of a baseline share its line.
            ReadOnlySpan<double> x = parameters.Slice(term * Unknowns, Unknowns);
            EndHeights ends = terms[term].Ends;
            if (term == 0 || ends != terms[term - 1].Ends || !AreSame(x, parameters[((term - 1) * Unknowns)..]))
            {
                Mark<Plain> station = Mark.Of(Chart, Plain.Of(x), 0, ends.From);
                Mark<Plain> target = Mark.Of(Chart, Plain.Of(x), 1, ends.To);
                line = (target.Position - station.Position).Value;
                if (!jacobians.IsEmpty)
                    (ofStation, ofTarget) = (MarkMotion.Of(station, Chart), MarkMotion.Of(target, Chart));
            }

            residuals[term] = terms[term].Evaluate(line, out Coordinates gradient);
            if (jacobians.IsEmpty)
                continue;
            ofStation.Chain(-1 * gradient, jacobians[(term * Unknowns)..]);
            ofTarget.Chain(gradient, jacobians[(term * Unknowns + Mark.Size)..]);
        }
    }

    [MethodImpl(Inline)]
    private static bool AreSame(ReadOnlySpan<double> x, ReadOnlySpan<double> earlier) =>
        MemoryMarshal.AsBytes(x).SequenceEqual(MemoryMarshal.AsBytes(earlier[..Unknowns]));
}
