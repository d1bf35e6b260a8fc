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
    public override bool IsDifferenced => raw.IsDifferenced;

    public static void Register(KindCatalog catalog)
    {
        foreach (NoiseForm form in Enum.GetValues<NoiseForm>())
            catalog.Add(TagOf(form), (reader, kinds) => new NoisyKind(kinds.ReadKind(reader), form));
    }

    /// <summary>The same terms without their noise.</summary>
    public static TermBatch Unweighted(TermBatch batch)
    {
        if (batch.Kind is not NoisyKind { Raw: var raw })
            return batch;
        var data = new double[batch.Count * raw.DataLength];
        for (int term = 0; term < batch.Count; term++)
            batch.DataOf(term)[..raw.DataLength].CopyTo(data.AsSpan(term * raw.DataLength));
        return new TermBatch(raw, batch.Variables, data);
    }

    private ResidualKind Raw => raw;

    public override void WriteParts(BinaryWriter writer) => raw.Write(writer);

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            ReadOnlySpan<double> numbers = data.Slice(term * DataLength, DataLength);
            ReadOnlySpan<double> noise = numbers[raw.DataLength..];
            Span<double> values = residuals.Slice(term * Rows, Rows);
            Span<double> jacobian = JacobianOf(term, jacobians);
            raw.Evaluate(numbers[..raw.DataLength], parameters.Slice(term * Width, Width), values, jacobian);
            Weigh(noise, values, width: 1);
            if (!jacobian.IsEmpty)
                Weigh(noise, jacobian, Width);
        }
    }

    private static string TagOf(NoiseForm form) =>
        form switch
        {
            NoiseForm.CovarianceFactor => "noisy",
            NoiseForm.Sigmas => "noisy-sigmas",
            NoiseForm.InformationFactor => "noisy-information",
        };

    [MethodImpl(Hot)]
    private void Weigh(ReadOnlySpan<double> noise, Span<double> rows, int width)
    {
        if (form == NoiseForm.CovarianceFactor)
        {
            Whitening.Apply(noise, Rows, rows);
            return;
        }
        for (int i = 0; i < Rows; i++)
        {
            Span<double> row = rows.Slice(i * width, width);
            double own = form == NoiseForm.Sigmas ? 1 / noise[i] : noise[i * Rows + i];
            foreach (ref double entry in row)
                entry *= own;

            // Row i of the transposed factor reaches only the rows below, which are still as they were.
            for (int j = i + 1; j < Rows && form == NoiseForm.InformationFactor; j++)
            {
                double weight = noise[j * Rows + i];
                for (int k = 0; k < width && weight != 0; k++)
                    row[k] += weight * rows[j * width + k];
            }
        }
    }
}
