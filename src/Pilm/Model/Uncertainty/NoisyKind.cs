using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>How a term holds its noise.</summary>
internal enum NoiseForm
{
    /// <summary>The lower Cholesky factor of its covariance, by rows.</summary>
    CovarianceFactor,

    /// <summary>A standard deviation for each row.</summary>
    Sigmas,

    /// <summary>The lower Cholesky factor of its information matrix, by rows. It may be singular.</summary>
    InformationFactor,
}

/// <summary>The noise of one term.</summary>
internal readonly record struct TermNoise(NoiseForm Form, double[] Numbers);

/// <summary>Weights raw residuals. Each term's numbers are followed by those of its noise.</summary>
internal sealed class NoisyKind(ResidualKind raw, NoiseForm form)
    : ResidualKind(
        TagOf(form),
        raw.Rows,
        raw.Sizes,
        raw.DataLength + (form == NoiseForm.Sigmas ? raw.Rows : raw.Rows * raw.Rows)
    )
{
    public ResidualKind Raw => raw;

    public override bool IsDifferenced => raw.IsDifferenced;

    public static void Register(KindCatalog catalog)
    {
        foreach (NoiseForm form in Enum.GetValues<NoiseForm>())
            catalog.Add(TagOf(form), (reader, kinds) => new NoisyKind(kinds.ReadKind(reader), form));
    }

    public override void WriteParts(BinaryWriter writer) => raw.Write(writer);

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    ) => EvaluateRecords(new Records(data, DataLength), parameters, residuals, jacobians);

    [MethodImpl(Hot)]
    public override void EvaluateRecords(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        raw.EvaluateRecords(records, parameters, residuals, jacobians);
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> noise = records[term][raw.DataLength..DataLength];
            Weigh(noise, residuals.Slice(term * Rows, Rows), width: 1);
            if (!jacobians.IsEmpty)
                Weigh(noise, JacobianOf(term, jacobians), Width);
        }
    }

    private static string TagOf(NoiseForm form) =>
        form switch
        {
            NoiseForm.CovarianceFactor => "noisy",
            NoiseForm.Sigmas => "noisy-sigmas",
            NoiseForm.InformationFactor => "noisy-information",
        };

    [MethodImpl(Inline)]
    private unsafe void Weigh(ReadOnlySpan<double> noise, Span<double> rows, int width)
    {
        if (form == NoiseForm.CovarianceFactor)
        {
            Whitening.Apply(noise, Rows, rows);
            return;
        }

        int order = Rows;
        if (form == NoiseForm.Sigmas)
        {
            for (int i = 0; i < order; i++)
            {
                double weight = 1 / noise[i];
                foreach (ref double entry in rows.Slice(i * width, width))
                    entry *= weight;
            }
            return;
        }

        fixed (double* factor = noise)
        fixed (double* first = rows)
        {
            for (int i = 0; i < order; i++)
            {
                // Row i of the transposed factor reaches only the rows below, which are still as they were.
                double* row = first + i * width;
                var weights = new Strided(factor + i * order + i, order);
                RowSums.Write(row, width, new Strided(row, width), weights, order - i);
            }
        }
    }
}
