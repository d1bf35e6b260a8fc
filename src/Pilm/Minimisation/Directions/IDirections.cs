namespace Pilm.Minimisation;

/// <summary>A descent direction, the gradient where it starts, and the damping that it needed.</summary>
internal sealed record Descent(double[] Direction, double[] Gradient, double Mu = 0);

/// <summary>Where a line-search method gets its directions.</summary>
/// <typeparam name="TState">What one direction leaves for the next.</typeparam>
internal interface IDirections<TState>
    where TState : IMethodState
{
    TState Initial { get; }

    /// <summary>Null if the derivatives are not finite.</summary>
    (Descent Descent, TState Next)? From(Iterate at, TState state);
}

/// <summary>The state of a method that needs nothing but the iterate.</summary>
internal sealed record Memoryless : IMethodState<Memoryless>
{
    public static Memoryless FromEarlier(double[] numbers, int valueCount) => new();
}
