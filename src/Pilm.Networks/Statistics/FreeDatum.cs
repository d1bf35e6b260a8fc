using MathNet.Numerics.LinearAlgebra;
using Pilm.Linear;
using Pilm.Networks.Modelling;
using Vector = Pilm.Linear.Vector;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Moves a free network from its pins to the datum in which the chosen points lie closest to their starting values.
/// With G the network's free motions, that is the projection S = I − G H, where H = (GᵀEG)⁻¹GᵀE. It takes one
/// solve for each defect, and nothing dense but G and H.
/// </summary>
internal sealed class FreeDatum(Network network, NetworkVariables variables, SparseModel model)
{
    private const int MostRounds = 30;
    private const double Settled = 1e-9;

    private double[][] _motions = [],
        _readings = [],
        _covariances = [];
    private double[][] _inner = [];

    /// <summary>Whether the matrix could be factorised only with its diagonal raised a little.</summary>
    public bool IsPropped { get; private set; }

    /// <summary>Returns the values in the datum, with the model factorised there. Null if it cannot be factorised.</summary>
    public double[]? Impose(double[] x)
    {
        double[]? solvedGradient = null;
        for (int round = 0; ; round++)
        {
            model.Linearise(x);
            if (!Factorise())
                return null;
            if (network.Pins.Length == 0)
                return x;
            FindMotions();

            // A motion is free only to first order; a Gauss-Newton step takes out the strain that the last one left.
            solvedGradient ??= [.. model.Gradient];
            double[] relaxed = Vector.Along(x, 1, model.Substitute(Vector.Along(solvedGradient, -1, model.Gradient)));
            double[] next = Vector.Along(variables.Start, 1, Project(Vector.Along(relaxed, -1, variables.Start)));
            if (round == MostRounds || next.Zip(x, (a, b) => Math.Abs(a - b)).Max() <= Settled)
                return next;
            x = next;
        }
    }

    /// <summary>S · vector.</summary>
    public double[] Project(double[] vector) =>
        _motions
            .Zip(_readings)
            .Aggregate(vector, (rest, pair) => Vector.Along(rest, -Vector.Dot(pair.Second, vector), pair.First));

    /// <summary>Entry (i, j) of S Q Sᵀ less that of Q, the inverse of the pinned normal matrix.</summary>
    public double CovarianceChange(int i, int j)
    {
        if (_covariances.Length < _motions.Length)
        {
            _covariances = Array.ConvertAll(_readings, model.Substitute);
            _inner = Array.ConvertAll(_readings, reading =>
                Array.ConvertAll(_covariances, covariance => Vector.Dot(reading, covariance))
            );
        }

        double change = 0;
        for (int a = 0; a < _motions.Length; a++)
        {
            change -= _motions[a][i] * _covariances[a][j] + _covariances[a][i] * _motions[a][j];
            for (int b = 0; b < _motions.Length; b++)
                change += _motions[a][i] * _inner[a][b] * _motions[b][j];
        }
        return change;
    }

    // One collapsed sight must not cost the whole network its statistics.
    private bool Factorise()
    {
        IsPropped = !model.Factorise(new double[model.Diagonal.Length]);
        return !IsPropped
            || ((double[])[1e-14, 1e-11]).Any(share =>
                model.Factorise(Array.ConvertAll(model.Diagonal, entry => share * (entry + 1e-6)))
            );
    }

    // Pulling on one pin moves the network along a free motion and strains nothing.
    private void FindMotions()
    {
        _motions = Array.ConvertAll(network.Pins, pin =>
        {
            var pull = new double[variables.Start.Length];
            pull[variables.UnknownOf(pin)] = 1 / (pin.Sigma * pin.Sigma);
            return model.Substitute(pull);
        });

        var chosen = new bool[variables.Start.Length];
        for (int p = 0; p < network.Points.Length; p++)
        {
            if (network.Points[p].Plane == Role.Datum)
                chosen.AsSpan(variables.Offset[variables.Plane[p]], 2).Fill(true);
            if (network.Points[p].Height == Role.Datum)
                chosen[variables.Offset[variables.Height[p]]] = true;
        }
        var onChosen = Matrix<double>.Build.Dense(_motions.Length, chosen.Length, (a, i) =>
            chosen[i] ? _motions[a][i] : 0
        );
        _readings = (onChosen.TransposeAndMultiply(onChosen).Inverse() * onChosen).ToRowArrays();
    }
}
