using MathNet.Numerics.LinearAlgebra;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>
/// Estimates the variances of a distortion by restricted maximum likelihood over windows of the survey. A vague prior
/// on their logarithms decides where the survey says nothing, as about short lengths when there are no sketches.
/// </summary>
internal static class FieldVariances
{
    // The smooth parts double in length, from about a wall's to the map's.
    private const double ShortestLength = 2.5;
    private const double LongestInRadii = 2;

    // Those of a sheet quadruple.
    private const double ShortestOfSheet = 10;
    private const double LongestOfSheet = 640;

    // What is usual: 2 cm of drawing, 3 cm in 100 m of strain, 30 cm between sheets, and a variance that grows with the
    // length, to (0.4 m)² at 640 m.
    private const double UsualDrawing = 0.02 * 0.02;
    private const double UsualStrain = 3e-4 * 3e-4;
    private const double UsualSheetOffset = 0.3 * 0.3;
    private const double UsualVariancePerMetre = 0.4 * 0.4 / 640;
    private const double UsualShareOfSheet = 0.25;

    // Standard deviations of the logarithms: of a part, of a smooth part, of its ratio to the next, and of the factor
    // on the survey's own variances.
    private const double SpreadOfPart = 3;
    private const double SpreadOfSmooth = 8;
    private const double SpreadOfRatio = 2;
    private const double SpreadOfSurvey = 0.5;

    // Some drawing error keeps close vertices apart: a millimetre, and more than the error of the covariance's table.
    private const double MinDrawing = 1e-6;
    private const double MinShareOfDrawing = 1e-6;

    // Nothing is assumed about where the whole map lies.
    private const double OffsetPerVariance = 100;

    // In the logarithms.
    private const double MaxStep = 1.5;
    private const double SettledStep = 0.02;
    private const int MaxSteps = 40;

    /// <summary>The parts to estimate, with their usual variances.</summary>
    public static FieldPart[] PartsOf(OldMap map)
    {
        var centre = map.Centre();
        double radius = Math.Sqrt(map.Vertices.Average(vertex => Math.Pow((vertex - centre).Magnitude, 2)));
        double longest = Math.Max(ShortestOfSheet, LongestInRadii * radius);
        List<FieldPart> parts = [new(FieldShape.Drawing, FieldScope.Map, 0, UsualDrawing)];
        for (double length = ShortestLength; length <= longest; length *= 2)
            parts.Add(new(FieldShape.Smooth, FieldScope.Map, length, UsualVariancePerMetre * length));
        parts.Add(new(FieldShape.Strain, FieldScope.Map, 0, UsualStrain));
        if (map.Sheets.Length == 0)
            return [.. parts];

        for (double length = ShortestOfSheet; length <= Math.Min(LongestOfSheet, longest); length *= 4)
            parts.Add(
                new(FieldShape.Smooth, FieldScope.Sheet, length, UsualShareOfSheet * UsualVariancePerMetre * length)
            );
        parts.Add(new(FieldShape.Strain, FieldScope.Sheet, 0, UsualStrain));
        parts.Add(new(FieldShape.Offset, FieldScope.Sheet, 0, UsualSheetOffset));
        return [.. parts];
    }

    /// <param name="usual">From <see cref="PartsOf"/>.</param>
    /// <param name="windows">With a matrix for each of those, and a last one for the survey's own variances.</param>
    /// <param name="options">For the threads and the cancellation.</param>
    public static FieldPart[] Estimate(FieldPart[] usual, VarianceWindow[] windows, PreparationOptions options)
    {
        int count = usual.Length + 1;
        var expected = CreateVector.Dense<double>([.. usual.Select(part => Math.Log(part.Variance)), 0]);
        Matrix<double> prior = PriorInformation(usual);
        Vector<double> logs = expected;
        Vector<double> last = CreateVector.Dense<double>(count);
        double share = 1;
        for (int steps = 0; steps < MaxSteps; steps++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            double[] variances = [.. logs.Select(Math.Exp)];
            double[] score = Threads
                .Map(windows.Length, options.Threads, window => windows[window].Score(variances))
                .Aggregate(new double[count * (count + 1)], (sum, each) => Vector.Sum(sum, each));
            Vector<double> gradient = CreateVector.Dense(score[..count]) - prior * (logs - expected);

            // The damping bounds each step, and vanishes at the maximum.
            Matrix<double> damping = CreateMatrix.DenseOfDiagonalVector(gradient.PointwiseAbs() / MaxStep);
            Vector<double> step = (CreateMatrix.Dense(count, count, score[count..]) + prior + damping).Solve(gradient);
            if (!double.IsFinite(step.L1Norm()))
                break;
            share = step.DotProduct(last) < 0 ? share / 2 : Math.Min(1, 1.25 * share);
            last = step * Math.Min(share, 2 * MaxStep / step.InfinityNorm());
            logs += last;
            if (last.InfinityNorm() < SettledStep)
                break;
        }
        return Completed([.. usual.Select((part, k) => part with { Variance = Math.Exp(logs[k]) })]);
    }

    private static FieldPart[] Completed(FieldPart[] parts)
    {
        double total = parts.Where(part => part.Shape != FieldShape.Strain).Sum(part => part.Variance);
        double drawing = Math.Max(parts[0].Variance, Math.Max(MinDrawing, MinShareOfDrawing * total));
        var offset = new FieldPart(FieldShape.Offset, FieldScope.Map, 0, OffsetPerVariance * (1 + total));
        return [parts[0] with { Variance = drawing }, .. parts[1..], offset];
    }

    private static Matrix<double> PriorInformation(FieldPart[] parts)
    {
        IEnumerable<double> spreads = parts.Select(part => IsInSeries(part) ? SpreadOfSmooth : SpreadOfPart);
        var information = CreateMatrix.DenseOfDiagonalArray(
            spreads.Append(SpreadOfSurvey).Select(spread => 1 / (spread * spread)).ToArray()
        );
        const double OfRatio = 1 / (SpreadOfRatio * SpreadOfRatio);
        for (int k = 1; k < parts.Length; k++)
        {
            if (!IsInSeries(parts[k - 1]) || !IsInSeries(parts[k]))
                continue;
            information[k - 1, k - 1] += OfRatio;
            information[k, k] += OfRatio;
            information[k - 1, k] = information[k, k - 1] = -OfRatio;
        }
        return information;

        static bool IsInSeries(FieldPart part) => part is { Shape: FieldShape.Smooth, Scope: FieldScope.Map };
    }
}
